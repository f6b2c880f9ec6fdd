// Every type of the first release as a program uses it. The compiler cannot see into a generic type, so each has arguments here.
import type * as core from 'edgemux'
import type * as client from 'edgemux/client'
import type * as cloudflare from 'edgemux/cloudflare'
import type * as crossws from 'edgemux/crossws'
import type * as describe from 'edgemux/describe'
import type * as explorer from 'edgemux/explorer'
import type * as generated from 'edgemux/generated'
import type * as http from 'edgemux/http'
import type * as mcp from 'edgemux/mcp'
import type * as messages from 'edgemux/messages'
import type * as query from 'edgemux/query'
import type * as ws from 'edgemux/ws'
import type * as z from 'zod'

type Env = { SECRET: string }
type Ctx = { user: string }
type App = { Bindings: Env; Context: Ctx }
type Params = { id: string }
type Book = { title: string; at: Date }
type BookSchema = z.ZodObject<{ title: z.ZodString; at: z.ZodDate }>
type Errors = { 404: BookSchema }
type Both = 'http' | 'ws'
type Table = {
  books: {
    get: core.Procedure<Params, Book, Errors, 'get', Both, App>
    watch: core.Procedure<Params, Book, Errors, 'get stream', Both, App>
  }
}
type Router = core.Router<Table, Both>
type Client = client.Client<Router>
type Entries = { get: { params: BookSchema; response: BookSchema; errors: Errors } }
type Failure = client.CallError<Errors>

/** What a program makes and hands to edgemux. It may come to allow more. */
export interface Given {
  AdapterOptions: http.AdapterOptions<Table>
  AnySchema: core.AnySchema
  Api: client.Api
  App: core.App
  Caller: core.Caller
  CallOptions: client.CallOptions<Both>
  ClientOptions: client.ClientOptions
  Dispatcher: client.Dispatcher
  DocumentOptions: describe.DocumentOptions
  ErrorSchemas: core.ErrorSchemas
  Exchange: messages.Exchange
  ExplorerOptions: explorer.ExplorerOptions
  GeneratedApp: generated.App
  GeneratedOptions: generated.ClientOptions
  HeadersOption: client.HeadersOption
  Input: core.Input<BookSchema>
  Interceptor: client.Interceptor
  JsonValue: core.JsonValue
  McpAdapterOptions: mcp.McpAdapterOptions<Table>
  Message: messages.Message
  MessageHeaders: messages.MessageHeaders
  Meta: core.Meta
  Method: core.Method
  Middleware: core.Middleware<Env, Ctx, { role: string }, Errors>
  OpenApiOptions: describe.OpenApiOptions
  RouterInfo: core.RouterInfo
  RouterOptions: core.RouterOptions<App, Both, unknown>
  RpcRequest: core.RpcRequest
  Schema: core.Schema
  StreamOptions: client.StreamOptions<Both>
  Transparent: core.Transparent
  WsAdapterOptions: ws.WsAdapterOptions<Table>
  WsHooksOptions: crossws.WsHooksOptions<Table>
}

/** What edgemux makes and hands to a program. It may come to have more members. */
export interface Received {
  AppDefinition: describe.AppDefinition
  Builder: core.Builder<App, Ctx, Errors>
  CallError: Failure
  Client: Client
  ClientControls: client.ClientControls
  ClientRequest: client.ClientRequest
  ConnectionContext: ws.ConnectionContext<App>
  Contract: core.Contract<Entries>
  ContractClient: client.Client<client.Contract<Entries>>
  Dispatched: core.Dispatched
  ErrorOf: query.ErrorOf<Client['books']['get']>
  EventStream: client.EventStream<Book>
  GeneratedCall: generated.Call<Params, Book, 'get', Both>
  GeneratedControls: generated.ClientControls
  GeneratedStream: generated.Stream<Params, Book, 'get stream', Both>
  GroupClient: client.GroupClient<Table, Both>
  GroupQueries: query.GroupQueries<Params>
  HandlerArgument: core.HandlerArgument<BookSchema, Errors, App, Ctx, { 401: z.ZodNull }>
  HandlerContext: core.HandlerContext<Params, Env, Ctx, Errors>
  InfiniteOptions: query.InfiniteOptions<Book, Failure, number>
  Json: core.Json<Book>
  Key: query.Key
  Limits: core.Limits
  MessageType: messages.MessageType
  MiddlewareContext: core.MiddlewareContext<Env, Ctx, Errors>
  MutationOptions: query.MutationOptions<Params, Book, Failure>
  NoAnswer: client.NoAnswer | messages.NoAnswer
  OpenApiDocument: describe.OpenApiDocument
  Outgoing: client.Outgoing
  Output: core.Output<BookSchema>
  Passed: core.Passed<Ctx>
  ProcedureClient: client.ProcedureClient<Params, Book, Errors, 'get', Both>
  ProcedureDefinition: describe.ProcedureDefinition
  ProcedureInfo: core.ProcedureInfo
  ProcedureQueries: query.ProcedureQueries<Params, Book, Failure, Both>
  Queries: query.Queries<Client>
  QueryOptions: query.QueryOptions<Book, Failure, never>
  Received: core.Received<BookSchema>
  Receiver: client.Receiver
  Router: Router
  RpcError: core.RpcError<404, Book>
  SafeResult: client.SafeResult<Book, Errors>
  Status: client.Status
  StreamClient: client.StreamClient<Params, Book, Errors, 'get stream', Both>
  StreamQueries: query.StreamQueries<Params, Book, Failure, Both>
  Subscription: cloudflare.Subscription<Book>
  SwrKey: query.SwrKey<Params>
  Topic: cloudflare.Topic<Params, Book>
  TypeDefinition: describe.TypeDefinition
  WithId: core.WithId<Book>
}
