/** What an event takes in memory and on a link beyond its JSON, roughly. */
export const EVENT_WEIGHT = 256

/** A snapshot below this weight is taken and sent so fast that nothing needs to be kept for it. */
export const LARGE = 64_000

export const weightOf = (parts: string[]): number => parts.reduce((sum, { length }) => sum + length + EVENT_WEIGHT, 0)
