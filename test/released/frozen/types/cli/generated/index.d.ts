export type { ClientOptions } from '../../client/options.ts';
export type { ClientControls } from '../../client/typed.ts';
export { type Call, createGeneratedClient, type Stream } from './client.ts';
export type { App } from './table.ts';
