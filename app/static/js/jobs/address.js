// Where a job is, on the page and in the API.

import { withQuery } from "../api.js";

export const MOST_OVERLAYS = 7;

export const withOverlays = (path, overlays) => withQuery(path, overlays.map((id) => ["overlay", id]));
export const pageAddress = (kind, id, overlays = []) => withOverlays(`#/${kind.view}/${id}`, overlays);
export const addOverlay = (id) => location.replace(`${location.hash}${location.hash.includes("?") ? "&" : "?"}overlay=${id}`);
/** Makes the view fetch its jobs at once. */
export const lookAgain = () => dispatchEvent(new HashChangeEvent("hashchange"));
export const isUnfinished = (job) => job.status === "queued" || job.status === "running";
