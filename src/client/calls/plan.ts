import type { StreamOptions, UploadOptions } from '../options.ts'

/** What the user asked for. It is the same for every attempt. */
export interface Plan extends StreamOptions, Partial<Omit<UploadOptions, 'transport'>> {
  readonly name: string
  readonly params: unknown
  readonly method: string
  readonly isNotification: boolean
}
