/** The server: requests, and the stream of what has changed. */

import { redraw } from "./dom.js";

const token = new URLSearchParams(location.search).get("token") ?? "";
const RETRY_MILLISECONDS = 1000;

export const connection = { isLost: false };

export class Refusal extends Error {
  /** @param {string} message @param {Record<string, any>} details */
  constructor(message, details) {
    super(message);
    this.details = details;
  }
}

/** The request may or may not have reached the server. */
export class Unanswered extends Error {}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * @param {string} route
 * @param {unknown} [body]
 * @returns {Promise<any>}
 */
export async function post(route, body = {}) {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  const request = fetch(`/internal/${route}`, { method: "POST", headers, body: JSON.stringify(body) });
  try {
    const response = await request.catch(() => Promise.reject(new Unanswered("the studio does not answer")));
    if (response.ok) return await response.json();
    const isJson = response.headers.get("content-type")?.includes("json");
    const details = isJson ? await response.json() : { error: await response.text() };
    throw new Refusal(details.error, details);
  } finally {
    redraw();
  }
}

/**
 * Holds the answer to the latest question. An older answer stays in view until the new one is there.
 * @template T
 */
export class Query {
  /** @type {T | undefined} */
  value;
  error = "";
  /** The question that `value` or `error` answers. */
  answered = "";
  #isBusy = false;

  /** @param {string} route */
  constructor(route) {
    this.route = route;
  }

  /** @param {unknown} question */
  ask(question) {
    const key = JSON.stringify(question);
    if (key !== this.answered && !this.#isBusy && !connection.isLost) {
      this.#isBusy = true;
      post(this.route, question)
        .then((value) => ([this.value, this.error] = [value, ""]))
        .catch((error) => ([this.value, this.error] = [undefined, messageOf(error)]))
        .finally(() => ([this.answered, this.#isBusy] = [key, false]));
    }
    return this.value;
  }
}

/** Asks for the stream anew, since the browser wants other news than before. */
export let reconnect = () => {};

/**
 * Listens for ever. After a break, the server sends what has happened since the viewer's revision.
 * @param {() => { since: number | null, instance: number | null }} viewer
 * @param {Record<string, (data: any) => void>} listeners
 */
export function listen(viewer, listeners) {
  /** @type {EventSource | undefined} */
  let source;
  const connect = () => {
    const { since, instance } = viewer();
    source?.close();
    // A browser has few connections to one server, so a tab that nobody sees gives its own up.
    if (document.hidden && since !== null) return;
    source = new EventSource(`/internal/events?token=${token}&since=${since}&instance=${instance}`);
    for (const [name, listener] of Object.entries(listeners)) {
      source.addEventListener(name, (event) => {
        connection.isLost = false;
        listener(JSON.parse(event.data));
        redraw();
      });
    }
    source.onerror = () => {
      source?.close();
      connection.isLost = true;
      redraw();
      setTimeout(connect, RETRY_MILLISECONDS);
    };
  };
  reconnect = connect;
  document.addEventListener("visibilitychange", connect);
  connect();
}
