import type { ConnectionFeature } from '../../transports/ws/feature.ts'

/** A connection hands any later message of a call to that call, so it only has to tell its peer that it will. */
export const twoWayOnConnection: ConnectionFeature = () => ({ extension: 'inbound' })
