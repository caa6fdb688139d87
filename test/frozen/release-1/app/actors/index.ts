import type { Actors } from "../../generated/server/index.js";

export const actors: Actors = {
  reminders: () => {
    const seen: { id: bigint; title: string; due: Date | null }[] = [];
    return { schedule: (book) => seen.push(book), scheduled: () => seen };
  },
};
