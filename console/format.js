import { h } from "./dom.js";

/** @param {number} value */
export const number = (value) => value.toLocaleString("en");

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string | number} time */
export const clock = (time) => new Date(time).toTimeString().slice(0, 5);

/** In the browser's time zone, with the date unless it is today's. @param {string} time */
export function moment(time) {
  const date = new Date(time);
  const text =
    date.toDateString() === new Date().toDateString()
      ? date.toTimeString().slice(0, 8)
      : `${date.toLocaleDateString("en", { dateStyle: "medium" })} ${clock(time)}`;
  return h("time", { datetime: time, title: time }, Number.isNaN(date.getTime()) ? time : text);
}
