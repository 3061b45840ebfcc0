// A module imported by URL gets no import map, so each dependency is pinned in this folder.
export * as z from "npm:zod@4.6.7";
