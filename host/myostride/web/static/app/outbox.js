/** Ratings and heart rates on their way to the computer. They wait here, through a reload too,
 * for as long as it cannot take them. Sending one twice is harmless. */
import { NotNowError, addMarks } from "./host.js";
import { save, settings } from "./settings.js";

const AT_ONCE = 500;
let sending = false;

/** Whether it reached the computer at once. @param {string} key @param {Mark} mark */
export async function post(key, mark) {
  const entry = { key, mark };
  save({ outbox: [...settings.outbox, entry] });
  await flush();
  return !settings.outbox.includes(entry);
}

/** Throws if the computer refuses some, as it does for a run that was deleted. Those are dropped. */
export async function flush() {
  if (sending) return;
  sending = true;
  try {
    const postponed = new Set(); // runs, so that one holds up no other
    for (let next; (next = settings.outbox.find(({ key }) => !postponed.has(key)));) {
      const { key } = next;
      const batch = settings.outbox.filter((entry) => entry.key === key).slice(0, AT_ONCE);
      const marks = batch.map(({ mark }) => mark);
      const error = await addMarks(key, marks).then(
        () => null,
        (/** @type {Error} */ cause) => cause,
      );
      if (error instanceof NotNowError) {
        postponed.add(key);
        continue;
      }
      save({ outbox: settings.outbox.filter((entry) => !batch.includes(entry)) });
      if (error) throw error;
    }
  } finally {
    sending = false;
  }
}
