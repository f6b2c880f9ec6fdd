import { filesOnConnection } from '../../features/files/connection.ts'
import { retirementAfter } from '../../features/retirement/connection.ts'
import { twoWayOnConnection } from '../../features/two-way/connection.ts'
import type { ConnectionFeature } from './feature.ts'
import type { RetireAfter } from './options.ts'

/** The features of every adapter's connections. Throws for a `retireAfter` that is wrong. */
export const connectionFeatures = (retireAfter?: RetireAfter): ConnectionFeature[] => [
  retirementAfter(retireAfter),
  twoWayOnConnection,
  filesOnConnection,
]
