/** A reason to doubt a connection, or to try one again. `return` is a page's return from the background. */
export type NetworkHint = 'online' | 'offline' | 'return'

/** Passes on what a browser says of its network and of the page, until the function that this returns is called. */
export type WatchNetwork = (listener: (hint: NetworkHint) => void) => () => void

/** Milliseconds in which a connection that is in doubt has to show life. */
export const PROOF_TIME = 3000
