// The notice that tells how a job has ended, and the bar that shows one at work.

const byId = (id) => document.getElementById(id);

/** `tone` is "good", "warning" or "bad". Each of `lists` is [its heading, its lines], and is left out if it is empty. */
function showNotice(tone, text, lists = []) {
  const MOST_LINES = 1000;
  const notice = byId("notice");
  const element = (tag, content) => Object.assign(document.createElement(tag), { textContent: visible(content) });
  notice.className = tone;
  notice.replaceChildren(element("p", text));
  for (const [heading, lines] of lists.filter(([, lines]) => lines.length !== 0)) {
    const items = element("ul", "");
    items.append(...lines.slice(0, MOST_LINES).map((line) => element("li", line)));
    if (lines.length > MOST_LINES) items.append(element("li", `and ${(lines.length - MOST_LINES).toLocaleString()} more`));
    notice.append(element("h2", heading), items);
  }
  notice.hidden = false;
}

/** `activity` is null when there is none. */
function showActivity(activity) {
  byId("work").hidden = activity === null;
  byId("activity").textContent = visible(activity ?? "");
  byId("progress").removeAttribute("value");
  if (activity !== null) byId("notice").hidden = true;
  for (const id of ["save-all", "test"]) byId(id).setAttribute("aria-disabled", activity !== null);
}

function showProgress({ done, total }) {
  if (total > 0) byId("progress").value = Math.min(1, done / total);
}

function download(blob, name) {
  // Some browsers read it only once the user has said where it goes.
  const MILLISECONDS_KEPT = 10 * 60 * 1000;
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), MILLISECONDS_KEPT);
}
