// Filters the list of bookings. The box stays hidden where scripts do not run.
{
  const section = /** @type {HTMLElement} */ (document.currentScript?.parentElement);
  const search = /** @type {HTMLElement} */ (section.querySelector(".search"));
  const box = /** @type {HTMLInputElement} */ (search.querySelector("input"));
  const tally = /** @type {HTMLOutputElement} */ (search.querySelector("output"));

  /**
   * A box's number is often written with a hyphen before its check digit.
   * @param {string} text
   */
  const plain = (text) => text.normalize("NFKC").toLowerCase().replaceAll("-", "");

  /**
   * @param {Element} within
   * @param {string} selector
   */
  const all = (within, selector) => /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

  /**
   * @param {Element} within
   * @param {string} selector
   */
  const textOf = (within, selector) => plain(all(within, selector).map((part) => part.textContent).join(" "));

  // A row is found by its train and its values, but not by the columns' names, which are in every row.
  const groups = all(section, ".group").map((group) => ({
    group,
    title: textOf(group, ".found-by"),
    rows: all(group, ".booking").map((row) => ({ row, values: textOf(row, "td:not(:last-child), b, .value") })),
  }));

  const filter = () => {
    const words = plain(box.value).match(/\S+/g) ?? [];
    let [found, listed] = [0, 0];
    for (const { group, title, rows } of groups) {
      const sought = words.filter((word) => !title.split(" ").includes(word));
      for (const { row, values } of rows) row.hidden = !sought.every((word) => values.includes(word));
      const shown = rows.filter(({ row }) => !row.hidden).length;
      group.hidden = sought.length > 0 && shown === 0;
      group.classList.toggle("filtered", shown < rows.length);
      [found, listed] = [found + shown, listed + rows.length];
    }
    tally.value = words.length ? `Found ${found} of ${listed}.` : "";
  };

  box.addEventListener("input", filter);
  // A train that the search has hidden could not be reached from the timetable.
  for (const link of document.querySelectorAll("a.train")) {
    link.addEventListener("click", () => {
      box.value = "";
      filter();
    });
  }
  search.hidden = false;
}
