import type { ClientRequest } from '../dispatcher.ts'
import type { StreamOptions, UploadOptions } from '../options.ts'

/** What the user asked for. It is the same for every attempt. */
export interface Plan extends StreamOptions, Partial<Omit<UploadOptions, 'transport'>> {
  readonly name: string
  readonly params: unknown
  readonly method: string
  readonly isNotification: boolean
  /** Set by the feature that this call uses, to complete each of its requests. It may throw to fail the call. */
  '~complete'?(request: ClientRequest, transport: string): void
}
