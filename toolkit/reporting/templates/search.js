// Filters the list of bookings. The box stays hidden where scripts do not run.
{
  const section = /** @type {HTMLElement} */ (document.currentScript?.parentElement);
  const search = /** @type {HTMLElement} */ (section.querySelector(".search"));
  const box = /** @type {HTMLInputElement} */ (search.querySelector("input"));
  const tally = /** @type {HTMLOutputElement} */ (search.querySelector("output"));

  /** @type {Record<string, string>} Letters that Unicode does not take apart into a plain one and an accent. */
  const SPELLINGS = { ł: "l", ø: "o", đ: "d", ð: "d", ħ: "h", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th" };

  /**
   * As typed on any keyboard. A box's number is often written with a hyphen before its check digit.
   * @param {string} text
   */
  const plain = (text) =>
    text
      .normalize("NFKD")
      .toLowerCase()
      .replace(/[\u0300-\u036f-]/g, "")
      .replace(/[^ -~]/g, (letter) => SPELLINGS[letter] ?? letter)
      .replace(/\s+/g, " ")
      .trim();

  /** @param {string} text */
  const wordsOf = (text) => text.match(/\S+/g) ?? [];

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
  const groups = all(section, ".group").map((group) => {
    const set = plain(group.dataset.set ?? "");
    const bareWords = set.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
    return {
      group,
      set,
      names: [...wordsOf(textOf(group, ".found-by")), set, ...wordsOf(set), ...bareWords],
      rows: all(group, ".booking").map((row) => ({ row, values: textOf(row, "td:not(:last-child), b, .value") })),
    };
  });
  const sets = groups.map(({ set }) => set).filter(Boolean).sort((a, b) => b.length - a.length);

  /**
   * A set's whole name is one term, or "Set 4" would find every train on the 4th.
   * @param {string} typed
   */
  const termsOf = (typed) => {
    const text = ` ${plain(typed)} `;
    const set = sets.find((name) => text.includes(` ${name} `));
    return set ? [set, ...wordsOf(text.replace(` ${set} `, " "))] : wordsOf(text);
  };

  const filter = () => {
    const words = termsOf(box.value);
    let [found, listed] = [0, 0];
    for (const { group, names, rows } of groups) {
      const sought = words.filter((word) => !names.includes(word));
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
