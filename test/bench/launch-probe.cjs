// Electron's entry for the launch benchmark: starts the app, or an empty window of the same size, and
// prints the time of the first frame after each condition holds in the page.
const { app, BrowserWindow } = require('electron');

const { PROBE_APP, PROBE_CONDITIONS } = process.env;

const watch = `(async () => {
  const times = [];
  for (const selector of ${PROBE_CONDITIONS}) {
    while (!document.querySelector(selector)) {
      await new Promise((changed) => {
        const observer = new MutationObserver(() => changed(observer.disconnect()));
        observer.observe(document, { subtree: true, childList: true, attributes: true });
      });
    }
    await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
    times.push(Date.now());
  }
  return times;
})()`;

app.once('web-contents-created', (_event, contents) => {
  contents.once('dom-ready', async () => {
    console.log(JSON.stringify(await contents.mainFrame.executeJavaScript(watch)));
    app.quit();
  });
});

if (PROBE_APP) require(PROBE_APP);
else
  app.once('ready', () => new BrowserWindow({ width: 1240, height: 780 }).loadURL('data:text/html,<body>'));
