// Typing a number of rows and then clicking Download starts a run and a download together, and the
// file would have the old number. So a click during a run waits for the run's end.

if (!window.nortaDownloadClicks) {
  window.nortaDownloadClicks = true;
  const BUTTONS = "[data-testid=stDownloadButton] button";
  const LOOK_EVERY_MS = 50;
  const isIdle = () => document.querySelector("[data-testid=stApp]").dataset.testScriptState === "notRunning";

  const clickWhenIdle = (button) => {
    const label = button.textContent;
    const timer = setInterval(() => {
      if (!isIdle()) return;
      clearInterval(timer);
      const redrawn = [...document.querySelectorAll(BUTTONS)].find((other) => other.textContent === label);
      (button.isConnected ? button : redrawn)?.click();
    }, LOOK_EVERY_MS);
  };

  // Even a click on an idle page waits one look: the run that it causes may not have begun.
  addEventListener("click", (event) => {
    const button = event.target.closest?.(BUTTONS);
    if (!button || !event.isTrusted) return;
    event.stopPropagation();
    clickWhenIdle(button);
  }, true);
}
