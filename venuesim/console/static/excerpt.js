// The part of the message log that the inspector holds: every entry that matches, between two numbers.

import { get } from "./api.js";

const PAGE = 200;
const MAX_ENTRIES = 1000;

export class Excerpt {
  entries = []; // Newest first.
  forgotten = 0;
  #last = null; // The log's last number when it was last read.
  #before = undefined; // Where the unread past begins, or null if there is none.
  #wanted = PAGE;

  /** `query` is for the venue to apply, and `keeps` for the browser. */
  constructor(query, keeps) {
    Object.assign(this, { query, keeps });
  }

  get hasOlder() {
    return this.#before !== null;
  }

  /** The venue ends an answer after a few seconds, so filling a page may take many. */
  get isSearching() {
    return this.hasOlder && this.entries.length < this.#wanted;
  }

  wantOlder() {
    this.entries = this.entries.slice(PAGE - MAX_ENTRIES);
    this.#wanted = this.entries.length + PAGE;
  }

  async readOlder() {
    const answer = await get("messages", { ...this.query, before: this.#before, limit: PAGE });
    this.#last ??= answer.last;
    this.#before = answer.next;
    this.forgotten = answer.forgotten;
    this.#hold([...this.entries, ...answer.entries.filter(this.keeps)]);
  }

  /** Resolves to a function that takes the news in, as the user may have paused meanwhile. */
  async readNewer() {
    if (this.#last === null) return () => {};
    const news = await get("messages", { ...this.query, after: this.#last, limit: PAGE });
    const { start, forgotten } = this.query.since ? await this.#range() : { start: 0, forgotten: this.forgotten };
    return () => {
      if (news.last < this.#last) return this.#forget(); // Another run of the venue.
      const hasGap = news.next !== null;
      if (hasGap) this.#before = Math.max(news.next, this.#last + 1);
      this.#last = news.last;
      this.forgotten = forgotten;
      const entries = [...news.entries.filter(this.keeps), ...(hasGap ? [] : this.entries)];
      this.#hold(entries.filter((entry) => entry.number > start));
      if (this.#before <= start + 1) this.#before = null;
    };
  }

  /** `start` is the last number before the period, which a reset or midnight moves on. */
  async #range() {
    const { next, last, forgotten } = await get("messages", { since: this.query.since, oldest_first: true, limit: "0" });
    return { start: next ?? last, forgotten };
  }

  #hold(entries) {
    this.entries = entries.slice(0, this.#wanted);
    if (entries.length > this.#wanted) this.#before = this.entries.at(-1).number;
  }

  #forget() {
    [this.entries, this.#last, this.#before] = [[], null, undefined];
  }
}
