export { createLocalPlatform, type LocalPlatform, type LocalPlatformOptions } from './create.ts'
export type { LocalBinding } from './platform.ts'
