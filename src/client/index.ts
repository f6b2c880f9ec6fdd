export { type NoAnswer, RpcError } from '../messages/error.ts'
export type { PresenceEvent } from '../messages/presence.ts'
export type { Contract } from '../router/contract.ts'
export type { EventStream } from './calls/stream.ts'
export { defineContract } from './contract.ts'
export type { ClientRequest, Dispatcher, Fetch, Receiver } from './dispatcher.ts'
export { type Progress, withProgress } from './http/progress.ts'
export { createLocalClient } from './local.ts'
export type {
  CallOptions,
  ClientOptions,
  HeadersOption,
  Interceptor,
  Outgoing,
  Status,
  StreamOptions,
  UploadOptions,
} from './options.ts'
export { applyPresence } from './presence.ts'
export { createClient } from './preset.ts'
export type {
  Api,
  CallError,
  Client,
  ClientControls,
  GroupClient,
  ProcedureClient,
  SafeResult,
  StreamClient,
  TwoWayCall,
  TwoWayClient,
  TwoWayStream,
  UploadClient,
} from './typed.ts'
