// Slides from the page's own figures and tables, and a headline figure's values under the pointer.
// The page reads whole without this.
addEventListener("DOMContentLoaded", () => {
  const MOST_ROWS = 12;
  const make = (tag, className, ...children) => {
    const element = Object.assign(document.createElement(tag), { className });
    element.append(...children);
    return element;
  };
  const main = document.querySelector("main");
  const items = [...main.querySelectorAll("figure:has(img), table:has(tbody tr), [data-slide]")].filter(
    (item) => !item.closest(".scr-passed"),
  );
  const dialog = make("dialog", "slide");
  const tip = Object.assign(make("div", "hover-values"), { hidden: true });
  const leave = Object.assign(make("button", "slide-close", "×"), { ariaLabel: "End the presentation" });
  let slides = [];
  let position = 0;

  function captionOf(item) {
    const own = item.querySelector("figcaption, caption");
    // A wide table is continued in parts, of which only the first has a caption.
    return own ?? item.closest("div.scr")?.querySelector("caption");
  }

  function findingOf(item) {
    if (item.dataset.slide) return item.dataset.slide;
    const name = item.id || captionOf(item)?.querySelector("[id]")?.id;
    const opening = item.closest(".result, .scr-opening");
    const said =
      opening?.querySelector(".scr-lead strong") ??
      opening?.querySelector("p:not(.scr-tally):has(> strong)") ??
      main.querySelector(`.scr-finding[data-of="${name}"]`);
    if (said) {
      const words = said.cloneNode(true);
      words.querySelectorAll(".scr-ref").forEach((link) => link.remove());
      return words.textContent.replace(/ *\(\)/, "").trim();
    }
    const before = (heading) => heading.compareDocumentPosition(item) & Node.DOCUMENT_POSITION_FOLLOWING;
    return [...main.querySelectorAll("h1, h2, h3")].findLast(before)?.textContent ?? document.title;
  }

  // The rows of a table, or the paragraphs and list items of a passage that is marked as a slide.
  const rowsOf = (item) => [...(item.tBodies?.[0].rows ?? (item.dataset.slide ? item.querySelectorAll("p, li") : []))];

  // A long table or list goes over several slides, so that its type can stay large.
  function slidesOf(item) {
    const rows = rowsOf(item).length || 1;
    const wordy = item.textContent.length / rows > 140;
    const parts = Math.ceil(rows / (wordy ? 3 : MOST_ROWS));
    const size = Math.ceil(rows / parts);
    return Array.from({ length: Math.ceil(rows / size) }, (_, part) => ({ item, from: part * size, size, rows }));
  }

  function show(wanted) {
    position = Math.min(Math.max(wanted, 0), slides.length - 1);
    const { item, from, size, rows } = slides[position];
    const copy = item.cloneNode(true);
    copy.removeAttribute("id");
    copy.querySelectorAll("figcaption, caption, colgroup").forEach((part) => part.remove());
    rowsOf(copy).forEach((row, at) => (at < from || at >= from + size) && row.remove());
    const finding = findingOf(item);
    const notices = [...main.querySelectorAll(".scr-banner:is(.scr-fail, .scr-draft, .scr-case, .scr-simulated)")];
    const notice = notices.map((each) => (each.firstChild.tagName ? each.firstChild : each).textContent).join(" ");
    const part = size < rows ? ` ${item.tBodies ? "Rows" : "Items"} ${from + 1} to ${Math.min(from + size, rows)} of ${rows}.` : "";
    const body = make("div", "slide-body", copy);
    const image = item.querySelector("img");
    dialog.classList.toggle("tall", image?.naturalHeight > 0.7 * image?.naturalWidth);
    dialog.replaceChildren(
      leave,
      make("h2", finding.length > 130 ? "slide-finding long" : "slide-finding", finding),
      make("p", "slide-notice", notice),
      body,
      make(
        "p",
        "slide-foot",
        make("span", "", (captionOf(item)?.textContent ?? "") + part),
        make("span", "", `← ${position + 1} / ${slides.length} →   Esc`),
      ),
      tip,
    );
    tip.hidden = true;
    for (let points = innerHeight / 20; !image && points > 10; points *= 0.95) {
      copy.style.fontSize = `${points}px`;
      if (body.scrollHeight <= body.clientHeight && body.scrollWidth <= body.clientWidth) break;
    }
  }

  // Opens the folds that hide an item or its rows, and brings it to the top.
  function reveal(item) {
    for (let fold = item; (fold = fold.parentElement.closest("details")); ) fold.open = true;
    const rows = item.closest(".scr-table")?.nextElementSibling;
    if (rows?.matches(".scr-rows")) rows.open = true;
    item.scrollIntoView({ block: "start" });
  }

  function revealLinked() {
    const item = document.querySelector(":target")?.closest("table, figure");
    if (item) reveal(item);
  }
  addEventListener("load", revealLinked);
  addEventListener("hashchange", revealLinked);

  // A report that was mailed alone, or kept, has no pages beside it to go back to.
  if (!/\/[0-9]+\/report\.html$/.test(location.pathname)) document.querySelector(".back")?.remove();

  // From the first figure or table that is in view.
  function present() {
    slides = items.flatMap(slidesOf);
    const inView = ({ item }) => item.checkVisibility() && item.getBoundingClientRect().bottom > 0;
    const lead = slides.findIndex(({ item }) => item.dataset.hover);
    slides.unshift(...(lead > 0 ? slides.splice(lead, 1) : []));
    const first = slides.findIndex(inView);
    dialog.showModal();
    show(first);
  }

  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const steps = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1 };
    const step = { ...steps, Home: -Infinity, End: Infinity }[event.key];
    if (dialog.open && step) {
      event.preventDefault();
      show(position + step);
    } else if (!dialog.open && event.key.toLowerCase() === "p" && button.isConnected) {
      present();
    }
  });
  dialog.addEventListener("click", (event) =>
    event.target === leave ? dialog.close() : show(position + (event.clientX < innerWidth / 5 ? -1 : 1)),
  );
  // However it is ended, the page is left at what the last slide showed.
  dialog.addEventListener("close", () => {
    document.body.append(tip);
    tip.hidden = true;
    reveal(slides[position].item);
  });
  addEventListener("resize", () => dialog.open && show(position));

  // The picture may not fill its element, so its own place within that is worked out.
  function valuesAt(image, event) {
    const box = image.getBoundingClientRect();
    const scale = Math.min(box.width / image.naturalWidth, box.height / image.naturalHeight);
    const [width, height] = [image.naturalWidth * scale, image.naturalHeight * scale];
    const [across, down] = getComputedStyle(image).objectPosition.split(" ").map((share) => parseFloat(share) / 100);
    const x = (event.clientX - box.left - (box.width - width) * across) / width;
    const y = (event.clientY - box.top - (box.height - height) * down) / height;
    const panels = JSON.parse(image.closest("figure").dataset.hover);
    const panel = panels.find(({ box: [left, top, right, bottom] }) => left <= x && x <= right && top <= y && y <= bottom);
    return panel?.years.reduce((best, each) => (Math.abs(each[0] - x) < Math.abs(best[0] - x) ? each : best))[1];
  }

  addEventListener("mousemove", (event) => {
    const values = event.target.matches?.("figure[data-hover] img") && valuesAt(event.target, event);
    tip.hidden = !values;
    if (!values) return;
    tip.textContent = values;
    const fits = event.clientX + 16 + tip.offsetWidth < innerWidth;
    tip.style.left = `${fits ? event.clientX + 16 : event.clientX - 16 - tip.offsetWidth}px`;
    tip.style.top = `${Math.min(event.clientY + 12, innerHeight - tip.offsetHeight)}px`;
  });
  addEventListener("scroll", () => (tip.hidden = true));

  const button = make("button", "present-button", "Present");
  button.title = "One figure or table at a time (P). The arrow keys move on, and Esc ends.";
  button.addEventListener("click", present);
  if (items.length) document.body.append(button, dialog, tip);
});
