/** The bounds of the integers that travel as JSON numbers. */
export const INTEGERS = {
  int8: [-128, 127],
  uint8: [0, 255],
  int16: [-32_768, 32_767],
  uint16: [0, 65_535],
  int32: [-2_147_483_648, 2_147_483_647],
  uint32: [0, 4_294_967_295],
} as const

export type Scalar = keyof typeof INTEGERS | 'string' | 'boolean' | 'timestamp' | `float${32 | 64}` | `${'' | 'u'}int64`

export const BYTES = ['file', 'blob', 'bytes', 'buffer'] as const

/** A `File`, a `Blob`, a `Uint8Array` or an `ArrayBuffer`. */
export type Bytes = (typeof BYTES)[number]

export type Field = [key: string, type: Type, optional?: true]

/** A type definition without its metadata. Lists stand in for objects, so that no name meets a prototype. */
export type Type =
  | Scalar
  | Bytes
  | 'any'
  | { nullable: Type }
  | { enum: string[] }
  | { elements: Type }
  | { values: Type }
  | { fields: Field[] }
  /** The first variant fills in for a missing value. */
  | { tag: string; variants: [tag: string, type: Type][] }
  /** An index into the app's `types`. */
  | { ref: number }

export interface Route {
  /** The name on the wire. */
  name: string
  /** Where it stands in the client, if not at the parts of its name. */
  keys?: string[]
  path: string
  method: string
  transports: string[]
  stream?: true
  twoWay?: true
  /** The type is spelled out only for GET, whose query string needs it. */
  params?: Type
  response?: Type
}

/** An app definition, as much of it as a client needs to run. */
export interface App {
  version?: string
  routes: Route[]
  types: Type[]
}
