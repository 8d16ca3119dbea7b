import { spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { askAgents } from '../../../electron/core/agent/control';
import { startSshd } from '../../support/agent-sshd';
import { type App, expect, expectAccessible, screenshot, shareApp, test } from '../support';

const PASSPHRASE = 'correct horse';
const GIT = ['-c', 'user.name=Alice', '-c', 'user.email=alice@example.org'];

async function ok(running: ReturnType<App['run']>) {
  const outcome = await running;
  expect(outcome.status, outcome.stderr).toBe(0);
  return outcome;
}

/** Shows the change, consents to it, and returns the text that was shown. */
async function flip(app: App, name: string) {
  const { page } = app;
  await app.menu('view:settings');
  await page.getByRole('tab', { name: 'Agent' }).click();
  const toggle = page.getByRole('switch', { name });
  const wasOn = await toggle.isChecked();
  await toggle.press('Space');
  const change = page.getByRole('group', { name: 'The change' });
  const shown = await change.innerText();
  await screenshot(page, `agent-switch-${name.split(' ')[0]}-${wasOn ? 'off' : 'on'}`);
  if (name === 'SSH agent') await expectAccessible(page);
  await page.getByRole('button', { name: wasOn ? 'Take it back' : 'Make this change' }).click();
  await expect(toggle).toBeChecked({ checked: !wasOn });
  return shown;
}

/** `work` must start the app, which is then ended. */
async function whileAppStarts(app: App, work: () => Promise<void>) {
  const agents = () => askAgents(app.home, 'status');
  try {
    await work();
    expect(await agents()).toMatchObject([{ host: 'app' }]);
  } finally {
    for (const { pid } of await agents()) process.kill(pid);
    await expect.poll(() => existsSync(join(app.home, 'sockets', 'app'))).toBe(false);
    await app.allEnded();
  }
}

test.describe('the app as the agent', () => {
  test.describe.configure({ mode: 'serial' });
  const masters: string[] = [];
  const publicKeys: string[] = [];
  const shared = shareApp(async (app) => {
    app.env.SSH_AUTH_SOCK = join(app.home, 'sockets', 'ssh');
    masters.push(await app.generate('Alice <alice@example.org>', PASSPHRASE));
    for (const algorithm of ['rsa2048', 'nistp256']) {
      masters.push(
        await app.generate(`Release ${algorithm} <${algorithm}@example.org>`, '', '--algo', algorithm),
      );
    }
    for (const [name, type] of [
      ['laptop', 'ed25519'],
      ['deploy', 'ecdsa'],
      ['old-server', 'rsa'],
    ]) {
      await ok(
        app.run('ssh-keygen', [
          '-q',
          '-N',
          '',
          '-t',
          type,
          ...(type === 'rsa' ? ['-b', '2048'] : []),
          '-C',
          name,
          '-f',
          name,
        ]),
      );
      publicKeys.push(readFileSync(app.file(`${name}.pub`), 'utf8'));
    }
    writeFileSync(join(app.gnupgHome, 'gpg.conf'), 'no-autostart\ntrust-model always');
    await app.run('gpg', ['--import'], await app.cli('export-public', ...masters));
    await app.launch();
    await expect.poll(() => existsSync(app.env.SSH_AUTH_SOCK)).toBe(true);
  });

  test('ssh-add, a login to sshd and a signed commit', async () => {
    const { app } = shared;
    await app.menu('view:agent');
    await expect(app.page.getByText('No passphrase is remembered')).toBeVisible();
    await screenshot(app.page, 'agent-fresh');

    const adding = ok(app.run('ssh-add', ['laptop', 'deploy']));
    await app.enterPassphrase('short');
    const warning = await app.pinentry();
    await expect(warning.form).toContainText('at least 8 characters');
    await screenshot(warning.page, 'agent-weak');
    await warning.press('Enter another');
    await app.enterPassphrase(PASSPHRASE);
    await app.enterPassphrase('');
    await adding;
    await ok(app.run('ssh-add', ['-t', '3600', 'old-server']));
    expect((await app.run('ssh-add', ['-L'])).stdout.split(/(?<=\n)/).sort()).toEqual([...publicKeys].sort());

    const sshd = await startSshd(app.folder('sshd'), publicKeys.join(''));
    const login = (algorithm: string) =>
      ok(
        app.run(
          'ssh',
          sshd.login(join(app.folder('user/.ssh'), 'known_hosts'), `PubkeyAcceptedAlgorithms=${algorithm}`),
        ),
      );
    await Promise.all(['rsa-sha2-256', 'rsa-sha2-512', 'ecdsa-sha2-nistp256'].map(login));
    await app.clickTray('Forget passphrases');
    await expect(app.page.getByText('No passphrase is remembered')).toBeVisible();
    const loggingIn = login('ssh-ed25519');
    const prompt = await app.pinentry();
    await expect(prompt.form).toContainText(`(to 127.0.0.1:${sshd.port})`);
    await expect(prompt.form).toContainText('laptop');
    await screenshot(prompt.page, 'agent-ssh-prompt');
    await prompt.enter(PASSPHRASE);
    expect((await loggingIn).stdout).toContain('logged in');
    sshd.close();

    const signers = app.file('signers', `alice@example.org ${publicKeys[0]}`);
    const git = [
      ...GIT,
      ...[
        'gpg.format=ssh',
        `user.signingKey=key::${publicKeys[0]}`,
        `gpg.ssh.allowedSignersFile=${signers}`,
      ].flatMap((each) => ['-c', each]),
    ];
    await ok(app.run('git', ['init']));
    await ok(app.run('git', [...git, 'commit', '--allow-empty', '-S', '-m', 'By SSH']));
    await ok(app.run('git', [...git, 'verify-commit', 'HEAD']));
  });

  test('the gpg switch lets stock gpg, git and pass use the keys', async () => {
    const { app } = shared;
    expect(await flip(app, 'Agent for gpg')).toContain(`agent-program ${app.home}/bin/start-agent`);
    await expect.poll(async () => (await app.run('gpg', ['-K'])).stdout).toContain(masters[0]);
    const signing = ok(
      app.run('git', [...GIT, 'commit', '--allow-empty', `-S${masters[0]}`, '-m', 'By gpg']),
    );
    const prompt = await app.pinentry();
    await expect(prompt.form).toContainText('gpg, run by git');
    await prompt.enter(PASSPHRASE);
    await signing;
    await ok(app.run('git', ['verify-commit', 'HEAD']));
    for (const master of masters) {
      const { stdoutBytes } = await ok(app.run('gpg', ['-u', master, '-r', master, '-se'], 'both'));
      const { stdout, stderr } = await ok(app.run('gpg', ['-d'], stdoutBytes));
      expect([stdout, stderr]).toEqual(['both', expect.stringContaining('Good signature')]);
    }
    await ok(app.run('pass', ['init', masters[0]]));
    await ok(app.run('pass', ['insert', '-m', 'mail'], 'hunter2'));
    expect((await app.run('pass', ['mail'])).stdout).toBe('hunter2');
    expect((await app.run('gpg-connect-agent', ['--no-autostart', 'GETINFO pid', '/bye'])).stdout).toContain(
      `D ${app.electron.process().pid}\n`,
    );
  });

  test('the Agent view and the tray show what is unlocked and used, and change a key’s options', async () => {
    const { app } = shared;
    const { page } = app;
    await app.menu('view:agent');
    const unlocked = page.getByRole('list', { name: 'Unlocked now' }).getByRole('listitem');
    await expect(unlocked).toHaveText([/laptop.*29:\d\d left/, /Alice.*9:\d\d left/, /Alice/]);
    await expect(page.getByRole('list', { name: 'Recent uses' })).toContainText('Decrypt a message');
    await expect
      .poll(() => app.trayLabels())
      .toEqual(
        expect.arrayContaining([
          '3 keys unlocked',
          expect.stringMatching(/^laptop \(ed25519\): (30|29) min left$/),
        ]),
      );

    await page.getByRole('button', { name: /^Options of laptop/ }).click();
    await page.getByRole('checkbox', { name: 'Confirm each use' }).press('Space');
    await screenshot(page, 'agent-options');
    await page.getByRole('button', { name: 'Save' }).click();
    await expect(page.getByRole('list', { name: 'SSH keys' })).toContainText('Confirm each use');
    const denied = app.run('ssh-add', ['-T', 'laptop.pub']);
    await (await app.pinentry()).press('Deny');
    expect((await denied).status).toBe(1);
    await page.getByRole('switch', { name: /^Offer deploy/ }).press('Space');
    await expect.poll(async () => (await app.run('ssh-add', ['-L'])).stdout).toBe(publicKeys[0]);

    await app.resize(1180, 1240);
    await screenshot(page, 'agent-view');
    await app.resize(880, 560);
    await screenshot(page, 'agent-view-small');
    await expectAccessible(page);
    await page
      .getByRole('button', { name: /^Lock Alice/ })
      .first()
      .click();
    await expect(unlocked).toHaveText([/laptop/]);
  });

  test('a prompt closes when its client leaves; the command line asks in the same dialog', async () => {
    const { app } = shared;
    const client = spawn('ssh-add', ['-T', app.file('laptop.pub')], { env: app.env });
    const prompt = await app.pinentry();
    client.kill();
    await prompt.gone();

    const file = app.file('letter.txt', 'text');
    const signing = ok(
      app.run('setsid', ['-w', process.execPath, resolve('dist/cli.js'), 'sign', '-b', '-o', '-', file]),
    );
    await expect((await app.pinentry()).form).toContainText('keygrove on the command line');
    await app.enterPassphrase(PASSPHRASE);
    await ok(app.run('gpg', ['--verify', '-', file], (await signing).stdoutBytes));
  });

  test('suspend, a locked screen, SIGHUP and idleness forget, and settings apply', async () => {
    const { app } = shared;
    const { page } = app;
    const count = async () => (await app.call('agent.status')).unlocked.length;
    const emit = (event: string) => () =>
      app.electron.evaluate(({ powerMonitor }, name) => void powerMonitor.emit(name), event);
    const idle = () => app.call('agent.setSetting', { name: 'forgetAfterIdle', value: 1 });
    for (const happen of [
      emit('suspend'),
      emit('lock-screen'),
      () => app.electron.process().kill('SIGHUP'),
      idle,
    ]) {
      await ok(app.run('ssh-add', ['-t', '600', 'deploy']));
      await happen();
      await expect.poll(count).toBe(0);
    }

    await app.menu('view:settings');
    await page.getByRole('tab', { name: 'Passphrases' }).click();
    await page.getByRole('button', { name: /After its last use/ }).click();
    await page.getByRole('option', { name: '5 minutes' }).click();
    const patterns = app.file('patterns.txt', 'password\n');
    await app.answerOpenDialog(patterns);
    await page.getByRole('button', { name: 'Choose file…' }).click();
    await expect(page.getByText(patterns)).toBeVisible();
    expect(JSON.parse(await app.cli('agent', 'config', '--json'))).toMatchObject({
      defaultCacheTtl: 300,
      checkPassphrasePattern: patterns,
    });
    await app.resize(1180, 1100);
    await screenshot(page, 'agent-passphrase-settings');
    await expectAccessible(page);
    await app.resize(1180, 760);
  });

  test('the SSH switch takes its change back, and start at login is one', async () => {
    const { app } = shared;
    const config = join(app.userHome, '.ssh', 'config');
    expect(await flip(app, 'SSH agent')).toContain(`IdentityAgent "${app.env.SSH_AUTH_SOCK}"`);
    expect((await app.run('ssh', ['-F', config, '-G', 'example.org'])).stdout).toContain(
      `identityagent ${app.env.SSH_AUTH_SOCK}`,
    );
    const login = app.page.getByRole('switch', { name: 'Start at login' });
    await login.press('Space');
    await expect(login).toBeChecked();
    expect(
      (await app.run('grep', ['-rh', '^Exec', join(app.env.XDG_CONFIG_HOME, 'autostart')])).stdout,
    ).toContain('--background');
    await screenshot(app.page, 'agent-settings');

    await flip(app, 'SSH agent');
    expect(existsSync(config)).toBe(false);
  });

  test('gpg starts the app once it has quit, until the switch goes off', async () => {
    const { app } = shared;
    const config = join(app.gnupgHome, 'gpg.conf');
    await app.quit();
    writeFileSync(config, readFileSync(config, 'utf8').replace('no-autostart\n', ''));
    await whileAppStarts(app, async () =>
      expect((await ok(app.run('gpg', ['-K']))).stdout).toContain(masters[0]),
    );
    await app.cli('agent', 'disable', 'gpg', '--yes');
    expect(readFileSync(config, 'utf8')).toBe('trust-model always');
  });
});

test.describe('keygrove-pinentry', () => {
  async function gnupgWithKey(app: App) {
    writeFileSync(join(app.gnupgHome, 'gpg-agent.conf'), 's2k-count 65536\ndisable-scdaemon\n');
    await app.gpg(
      '--pinentry-mode',
      'loopback',
      '--passphrase',
      PASSPHRASE,
      '--quick-gen-key',
      'Card Holder <card@example.org>',
      'ed25519',
    );
    await app.cli('agent', 'enable', 'pinentry', '--yes');
  }

  test('a real gpg-agent asks in the dialog, and gpg signs', async ({ app }) => {
    await gnupgWithKey(app);
    await app.launch({ background: true });
    await expect.poll(() => existsSync(join(app.home, 'sockets', 'app'))).toBe(true);

    const leaving = spawn('gpg', ['--batch', '-o', '-', '--sign', app.file('note', 'text')], {
      env: app.env,
    });
    leaving.stderr.on('data', (chunk) => (app.stderr += chunk));
    const abandoned = await app.pinentry();
    leaving.kill();
    await abandoned.gone();

    const signing = ok(app.run('gpg', ['--batch', '--sign'], 'text'));
    await app.enterPassphrase('wrong');
    const prompt = await app.pinentry();
    await expect(prompt.form).toContainText('Card Holder');
    await expect(prompt.form).toContainText('Bad Passphrase');
    await screenshot(prompt.page, 'agent-gnupg-prompt');
    await prompt.enter(PASSPHRASE);
    await ok(app.run('gpg', ['--verify'], (await signing).stdoutBytes));

    const encrypting = ok(app.run('gpg', ['--no-tty', '-c'], 'note'));
    await expect((await app.pinentry()).form.locator('input')).toHaveCount(2);
    await app.enterPassphrase('100% sicher ü');
    const { stdoutBytes } = await encrypting;
    const loopback = [
      '--batch',
      '--no-symkey-cache',
      '--pinentry-mode',
      'loopback',
      '--passphrase',
      '100% sicher ü',
    ];
    expect((await app.run('gpg', [...loopback, '-d'], stdoutBytes)).stdout).toBe('note');
  });

  test('it starts the app where none runs, and keeps to the time-out', async ({ app }) => {
    await whileAppStarts(app, async () => {
      const { stdout } = await app.run(
        process.execPath,
        [resolve('dist/pinentry-cli.js')],
        'SETTIMEOUT 1\nGETPIN\nBYE\n',
      );
      expect(stdout).toMatch(/^ERR 83886142 /m);
    });
  });
});
