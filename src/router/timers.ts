/** `setTimeout` fires at once when given more. */
export const MAX_DELAY = 2 ** 31 - 1

/** Runs `act` after `ms` milliseconds, unless the function that it returns is called first. */
export type Schedule = (act: () => void, ms: number) => () => void

/** Takes one of the platform's timers for each wait, since a timer made in one request cannot serve another. */
export const ownTimer: Schedule = (act, ms) => {
  const timer = setTimeout(act, ms)
  return () => clearTimeout(timer)
}
