// One direction of the link or of a member: its rate, a plot and a few figures.

import { Plot } from "./plot.js";
import { element, rate, setText } from "./text.js";

export const DIRECTIONS = ["down", "up"];

export class Card {
  #rate = element("strong");
  #against = element("span");
  #pointed = element("span");
  #verdict = element("span", "verdict");
  #figures = element("dl");
  #plot;

  constructor(section, direction) {
    const box = element("div", "plot");
    section.append(
      element("h2", "", direction === "down" ? "↓ Down" : "↑ Up"),
      element("div", "headline", this.#rate, this.#against, this.#pointed, this.#verdict),
      box,
      this.#figures);
    this.#plot = new Plot(box, (words) => {
      setText(this.#pointed, words ?? "");
      this.#against.hidden = words !== null;
    });
  }

  show({ rateBps, against, verdict, isLimited, points, levels, figures }) {
    setText(this.#rate, rate(rateBps));
    setText(this.#against, against);
    setText(this.#verdict, verdict);
    this.#verdict.classList.toggle("limited", isLimited);
    this.#plot.show(points, levels);
    this.#figures.replaceChildren(...Object.entries(figures).map(([name, value]) =>
      element("div", "", element("dt", "", name), element("dd", "", value))));
  }
}
