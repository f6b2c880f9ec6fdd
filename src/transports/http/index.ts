export { storeBody } from '../../features/bodies/store-body.ts'
export type { AdapterOptions } from '../admission.ts'
export { type BatchAdapterOptions, batchAdapter } from './batch-adapter.ts'
export { httpAdapter } from './preset.ts'
