// Lets each manifest be printed by itself. The style sheet hides all that is not marked as printing.
for (const sheet of document.querySelectorAll(".sheet")) {
  const button = /** @type {HTMLButtonElement} */ (sheet.querySelector("button"));
  button.onclick = () => {
    document.querySelector(".printing")?.classList.remove("printing");
    sheet.classList.add("printing");
    addEventListener("afterprint", () => sheet.classList.remove("printing"), { once: true });
    print();
  };
  button.hidden = false;
}
