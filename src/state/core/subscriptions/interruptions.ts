import { Interruption, PlannedInterruption } from '../../../router/source.ts'

/** What a sink is failed with, by why its socket was closed. */
export const interruptionFor = (why: 'lost' | 'replaced'): Error =>
  why === 'lost'
    ? new Interruption('The topic has restarted: reopen the stream')
    : new PlannedInterruption('The stream has resumed on another connection')
