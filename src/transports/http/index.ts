export { type BatchAdapterOptions, batchAdapter } from '../../features/batches/adapter.ts'
export { storeBody } from '../../features/bodies/store-body.ts'
export type { AdapterOptions } from '../admission.ts'
export { httpAdapter } from './preset.ts'
