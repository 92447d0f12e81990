// Draws each chart into the element before its specification.
{
  const { vegaEmbed } = /** @type {any} */ (window);
  for (const spec of document.querySelectorAll("script.chart-spec")) {
    vegaEmbed(spec.previousElementSibling, JSON.parse(spec.textContent), { renderer: "svg", actions: false });
  }
}
