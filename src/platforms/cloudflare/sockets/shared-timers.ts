import { inThisContext } from '../../../router/async-context.ts'
import type { Schedule } from '../../../router/timers.ts'

interface Wait {
  due: number
  end(): unknown
}

/** Waits of one length. They fall due in the order in which they began, so one timer serves them all. */
interface Lane {
  waits: Set<Wait>
  timer: ReturnType<typeof setTimeout>
}

/**
 * Schedules for all the connections of one object, which has only 10,000 timers. It takes a timer for each length of
 * wait, so callers keep to a few lengths. It holds none while nothing waits, so the object can hibernate.
 */
export function sharedTimers(report: (error: unknown) => void): Schedule {
  const lanes = new Map<number, Lane>()

  function advance(ms: number): void {
    const lane = lanes.get(ms) as Lane
    const now = Date.now()
    for (const wait of lane.waits) {
      if (wait.due > now) {
        try {
          lane.timer = setTimeout(() => advance(ms), wait.due - now)
          return
        } catch (error) {
          // The app has taken every timer. A wait that ends early does less harm than one that never ends.
          report(error)
          break
        }
      }
      lane.waits.delete(wait)
      wait.end()
    }
    lanes.delete(ms)
    for (const wait of lane.waits) wait.end()
  }

  return (act, ms) => {
    const lane = lanes.get(ms) ?? { waits: new Set(), timer: setTimeout(() => advance(ms), ms) }
    let isCancelled = false
    // The timer runs in the asynchronous context of whichever call made it.
    const wait = { due: Date.now() + ms, end: inThisContext(() => isCancelled || act()) }
    lanes.set(ms, lane)
    lane.waits.add(wait)

    return () => {
      isCancelled = true
      lane.waits.delete(wait)
      if (lane.waits.size || lanes.get(ms) !== lane) return
      clearTimeout(lane.timer)
      lanes.delete(ms)
    }
  }
}
