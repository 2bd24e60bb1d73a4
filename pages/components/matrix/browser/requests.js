// Edits on their way to Python. Each stays here until the server confirms its number, so none is
// lost when a run is cut short, the page is left, or the server restarts.

const RESEND_AFTER_MS = 3000;
const SELECTION_REST_MS = 250;

export class Requests {
  constructor() {
    this.client = crypto.getRandomValues(new Uint32Array(1))[0];
    this.waiting = [];
    this.lastNumber = 0;
    this.lastSent = 0;
    this.messages = 0;
  }

  // Called with every answer. `selectedCell` tells which entry's room to ask for.
  connect({ data, setStateValue }, selectedCell) {
    Object.assign(this, { setStateValue, selectedCell });
    if (data.session !== this.session) this.lastSent = 0;
    this.session = data.session;
    const confirmed = data.client === this.client ? data.confirmed : 0;
    this.waiting = this.waiting.filter((request) => request.number > confirmed);
    if (!this.isUnderWay()) clearTimeout(this.resending);
    this.sendWaiting();
  }

  disconnect() {
    clearTimeout(this.resending);
    this.cancelSelection();
    this.lastSent = 0;
  }

  add(request) {
    const last = this.waiting.at(-1);
    // Of the values that a drag has passed while the server was busy, only the last matters.
    if (request.gesture && last?.gesture === request.gesture && last.number > this.lastSent) {
      this.waiting.pop();
    }
    this.waiting.push({ ...request, number: ++this.lastNumber });
    this.sendWaiting();
  }

  isUnderWay() {
    return this.waiting.some((request) => request.number <= this.lastSent);
  }

  // One message at a time: a second would cut short the run that is applying the first.
  sendWaiting() {
    if (this.waiting.length && !this.isUnderWay()) this.send();
  }

  reportSelection() {
    this.cancelSelection();
    this.reporting = setTimeout(() => this.isUnderWay() || this.send(), SELECTION_REST_MS);
  }

  cancelSelection() {
    clearTimeout(this.reporting);
  }

  send() {
    this.cancelSelection();
    clearTimeout(this.resending);
    this.lastSent = this.lastNumber;
    this.setStateValue("message", {
      session: this.session,
      client: this.client,
      count: ++this.messages, // Streamlit passes on only a value that differs from the last.
      requests: this.waiting,
      selected: this.selectedCell(),
    });
    if (this.waiting.length) this.resendIfForgotten();
  }

  resendIfForgotten() {
    this.resending = setTimeout(() => {
      if (document.querySelector("[data-test-script-state=notRunning]")) this.send();
      else this.resendIfForgotten();
    }, RESEND_AFTER_MS);
  }
}
