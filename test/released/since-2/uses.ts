// The types that the second release added, as a program uses them.
import type * as core from 'edgemux'
import type * as client from 'edgemux/client'
import type * as cloudflare from 'edgemux/cloudflare'
import type * as codegen from 'edgemux/codegen'
import type * as describe from 'edgemux/describe'
import type * as generated from 'edgemux/generated'
import type * as http from 'edgemux/http'
import type * as plugins from 'edgemux/plugins'
import type * as query from 'edgemux/query'
import type * as tracing from 'edgemux/tracing'
import type * as ws from 'edgemux/ws'
import type * as z from 'zod'

type Env = { SECRET: string }
type App = { Bindings: Env; Context: { user: string } }
type Params = { id: string }
type Book = { title: string; at: Date }
type BookSchema = z.ZodObject<{ title: z.ZodString; at: z.ZodDate }>
type Errors = { 404: BookSchema }
type Failure = client.CallError<Errors>
type Both = 'http' | 'ws'
type Table = {
  get: core.Procedure<Params, Book, Errors, 'get', Both, App>
  edit: core.Procedure<Params, Book, Errors, 'stream', Both, App, core.FlowOf<BookSchema>>
  scan: core.Procedure<Params, Book, Errors, 'post', 'http', App, core.FlowOf<core.BodyOptions>>
}
type Router = core.Router<Table, Both>
type Contract = core.Contract<{ get: { params: BookSchema; response: BookSchema; errors: Errors } }>
type Actions = { rename(context: cloudflare.ActionContext<Book, Env, 'tidy'>, title: string): number }
type With<Types extends plugins.PluginTypes> = plugins.Extended<Contract, [plugins.Plugin<Types>]>

/** What a program makes and hands to edgemux. It may come to allow more. */
export interface Given {
  AppDefinition: codegen.AppDefinition
  BatchAdapterOptions: http.BatchAdapterOptions<Table>
  BodyOptions: core.BodyOptions
  CodeGenerator: codegen.CodeGenerator
  Example: describe.Example
  Examples: describe.Examples
  Fetch: client.Fetch
  InnerOptions: core.InnerOptions
  Nothing: core.Nothing
  Plugin: plugins.Plugin
  PluginTypes: plugins.PluginTypes
  PostmanOptions: describe.PostmanOptions
  RecorderOptions: describe.RecorderOptions
  RetireAfter: ws.RetireAfter
  SubscribeOptions: cloudflare.SubscribeOptions
  TracingOptions: tracing.TracingOptions
  TypescriptGeneratorOptions: codegen.TypescriptGeneratorOptions
  Upload: core.Upload
  UploadOptions: client.UploadOptions
  UploadVariables: query.UploadVariables<Params>
}

/** What edgemux makes and hands to a program. It may come to have more members. */
export interface Received {
  ActionContext: cloudflare.ActionContext<Book, Env, 'tidy'>
  Callable: plugins.Callable
  Client: client.Client<Router>
  Ending: core.Ending
  ErrorSite: core.ErrorSite
  Examples: describe.Examples
  Fail: core.Fail<Errors>
  GeneratedTwoWay: generated.TwoWay<Params, Book, Book, 'stream', Both>
  GeneratedUpload: generated.Upload<Params, Book>
  InnerStream: core.InnerStream<Book>
  NothingAdded: core.NothingAdded
  PluginTarget: plugins.PluginTarget
  PostmanCollection: describe.PostmanCollection
  Presence: cloudflare.Presence<Book, Book, Env>
  PresenceEvent: client.PresenceEvent<Book>
  PresenceSchema: cloudflare.PresenceSchema<Book>
  ProcedureMaker: core.ProcedureMaker<App, object, Errors>
  Progress: client.Progress
  RawQueries: query.RawQueries<Params, Failure, Both>
  Recorder: describe.Recorder
  Revocation: cloudflare.Revocation<Env>
  Room: cloudflare.Room<Book, Actions, Env>
  RoomContext: cloudflare.RoomContext<Env>
  StreamMaker: core.StreamMaker<App, object, Errors>
  TaskContext: cloudflare.TaskContext<Book, Env, 'tidy', Actions>
  TaskFailure: cloudflare.TaskFailure<'tidy'>
  TwoWayCall: client.TwoWayCall<Book, Book>
  TwoWayClient: client.TwoWayClient<Params, Book, Book, 'post', Both>
  TwoWayStream: client.TwoWayStream<Book, Book>
  UploadClient: client.UploadClient<Params, Book, Errors>
  UploadQueries: query.UploadQueries<Params, Book, Failure>
  UrlMethods: plugins.UrlMethods<Params>
  WithQueries: With<query.QueryTypes>
  WithUrls: With<plugins.UrlTypes>
  WithValidation: With<plugins.ValidateTypes>
}
