import type { Part } from '../core/key-object.ts'
import type { Retention } from '../core/log.ts'

export interface TopicRequests {
  /** Answers with the last id. */
  publish(bodies: string | string[], retain: Retention, depth?: number): number
  closeLog(retain: Retention, depth?: number): void
  eraseLog(retain: Retention, depth?: number): void
}

/** Lets callers write to a key's log. */
export const topicPart: Part<TopicRequests> = {
  requests: ['publish', 'closeLog', 'eraseLog'],
  open(object) {
    const { log } = object

    function write(depth: number | undefined, change: () => void): void {
      object.depth.enter(depth)
      change()
      object.announce()
    }

    const requests: TopicRequests = {
      publish(bodies, retain, depth) {
        write(depth, () => {
          if (typeof bodies === 'string') return log.append(bodies, retain)
          object.transaction(() => {
            for (const body of bodies) log.append(body, retain)
          })
        })
        return log.head
      },
      closeLog: (retain, depth) => write(depth, () => log.close(retain)),
      eraseLog: (retain, depth) => write(depth, () => log.isStored && log.erase(retain)),
    }
    return { requests }
  },
}
