// The types that the third release added, as a program uses them.
import type * as cloudflare from 'edgemux/cloudflare'
import type * as local from 'edgemux/local'

export interface Given {
  LocalPlatformOptions: local.LocalPlatformOptions
  StateObjectOptions: cloudflare.StateObjectOptions
}

export interface Received {
  LocalPlatform: local.LocalPlatform<{ STATE: local.LocalBinding }>
}
