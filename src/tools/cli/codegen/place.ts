import { Failure } from '../failure.ts'
import { isIdentifier, quote } from '../source-text.ts'

const isObject = (value: unknown): value is object => typeof value === 'object' && !!value && !Array.isArray(value)

function describe(value: unknown): string {
  if (value === undefined) return 'nothing'
  if (typeof value === 'string') return quote(value.slice(0, 60))
  return isObject(value) ? 'an object' : Array.isArray(value) ? 'a list' : `${value}`
}

/** A value in a JSON document, with the path that a message about it names. `null` counts as left out. */
export class Place {
  readonly value: unknown
  readonly path: string

  constructor(value: unknown, path = '') {
    this.value = value ?? undefined
    this.path = path
  }

  fail(message: string): never {
    throw new Failure(`At ${this.path || 'the top level'}: ${message}`)
  }

  expected(what: string): never {
    this.fail(`expected ${what}, found ${describe(this.value)}`)
  }

  /** This place, unless its value was left out. */
  given(): this | undefined {
    return this.value === undefined ? undefined : this
  }

  at(key: string): Place {
    const object = this.#object()
    const step = isIdentifier(key) ? `${this.path && '.'}${key}` : `[${quote(key)}]`
    return new Place(Object.hasOwn(object, key) ? Reflect.get(object, key) : undefined, this.path + step)
  }

  entries(): [string, Place][] {
    return Object.keys(this.#object()).map((key) => [key, this.at(key)])
  }

  text(): string {
    return typeof this.value === 'string' ? this.value : this.expected('a string')
  }

  texts(): string[] {
    if (!Array.isArray(this.value)) this.expected('a list of strings')
    return this.value.map((item, at) => new Place(item, `${this.path}[${at}]`).text())
  }

  flag(): boolean {
    return typeof this.value === 'boolean' ? this.value : !!this.given()?.expected('true or false')
  }

  #object(): object {
    return isObject(this.value) ? this.value : this.expected('an object')
  }
}
