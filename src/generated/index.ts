// What the files that `edgemux codegen` writes import. They outlive a version of edgemux, so this only ever grows.
export type { ClientOptions } from '../client/options.ts'
export type { ClientControls } from '../client/typed.ts'
export { type Call, createGeneratedClient, type Stream, type TwoWay, type Upload } from './client.ts'
export type { App } from './table.ts'
