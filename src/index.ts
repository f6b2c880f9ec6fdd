export { defineContract } from './client/contract.ts'
export { RpcError } from './messages/error.ts'
export type { Caller, Dispatched, RpcRequest, Upload } from './router/adapter.ts'
export { createRpc } from './router/builder.ts'
export type { Builder, HandlerArgument, ProcedureMaker, StreamMaker, WithParams } from './router/builder-types.ts'
export type { Contract } from './router/contract.ts'
export type { Ending } from './router/ending.ts'
export { type WithId, withId } from './router/events.ts'
export type { ErrorSite } from './router/failure.ts'
export type { Limits } from './router/limits.ts'
export { createRouter } from './router/preset.ts'
export type {
  App,
  BodyOptions,
  ErrorSchemas,
  Fail,
  FlowOf,
  HandlerContext,
  InnerOptions,
  InnerStream,
  Meta,
  Method,
  Middleware,
  MiddlewareContext,
  Nothing,
  NothingAdded,
  Passed,
  Procedure,
} from './router/procedure.ts'
export { pushStream } from './router/push-stream.ts'
export type { Router, RouterInfo, RouterOptions } from './router/router.ts'
export type { ProcedureInfo } from './router/table.ts'
export { encoded } from './schema/encoded.ts'
export type { AnySchema, Input, Json, JsonValue, Output, Received, Schema, Transparent } from './schema/standard.ts'
