// Renders the PNG icons from their SVG sources. Needs rsvg-convert (Debian: librsvg2-bin).
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fromRoot } from './build/bundle.mjs';

function render(svg, name, size) {
  execFileSync('rsvg-convert', ['-w', `${size}`, '-o', fromRoot(`resources/${name}.png`)], { input: svg });
}

const source = (name) => readFileSync(fromRoot(`resources/${name}.svg`), 'utf8');

render(source('icon'), 'icon', 1024);
render(source('icon'), 'icons/app', 128);
for (const name of ['tray-locked', 'tray-unlocked']) {
  render(source(name), `icons/${name}`, 32);
  // macOS tints a template image by its alpha channel alone.
  const glyph = source(name)
    .replace(/<rect class="ground".*\/>/, '')
    .replace('0 0 32 32', '3 3 26 26');
  render(glyph, `icons/${name}Template`, 16);
  render(glyph, `icons/${name}Template@2x`, 32);
}
