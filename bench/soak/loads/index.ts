import { fileCalls, fileEvents } from './files.ts'
import { inbound } from './inbound.ts'
import { rallies, subrequests } from './limits.ts'
import { crowd, idleStreams, largeEvents, neighbours, slowCrowd } from './memory.ts'
import { presence } from './presence.ts'
import { views } from './rooms.ts'
import { TRAFFIC } from './traffic.ts'

export const LOADS = [
  ...TRAFFIC,
  subrequests,
  rallies,
  inbound('worker'),
  inbound('durable'),
  fileCalls,
  fileEvents,
  views,
  presence,
  crowd,
  slowCrowd,
  idleStreams,
  largeEvents,
  neighbours,
]
