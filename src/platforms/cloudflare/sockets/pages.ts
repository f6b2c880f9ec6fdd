/** Rows are billed by their number, so items share them. This bounds what is written again when one item changes. */
const PAGE_ITEMS = 32

interface Page<Item> {
  key: string
  items: Map<string, Item>
}

/** Named items in an object's storage, a few to a row. The rows' keys are a prefix and a number. */
export class Pages<Item> {
  readonly #kv: SyncKvStorage
  readonly #prefix: string
  readonly #pageOf = new Map<string, Page<Item>>()
  readonly #withRoom = new Set<Page<Item>>()
  #nextNumber = 0

  constructor(kv: SyncKvStorage, prefix: string) {
    this.#kv = kv
    this.#prefix = prefix
  }

  /** Reads every item. Call it before anything else, unless there are no rows yet. */
  load(nameOf: (item: Item) => string): Item[] {
    return Array.from(this.#kv.list<Item[]>({ prefix: this.#prefix })).flatMap(([key, items]) => {
      const page = { key, items: new Map(items.map((item) => [nameOf(item), item])) }
      for (const name of page.items.keys()) this.#pageOf.set(name, page)
      if (page.items.size < PAGE_ITEMS) this.#withRoom.add(page)
      this.#nextNumber = Math.max(this.#nextNumber, Number(key.slice(this.#prefix.length)) + 1)
      return items
    })
  }

  /** Stores items, or deletes those that are `undefined`. Each row that this changes is written once. */
  write(changes: Iterable<[name: string, item: Item | undefined]>): void {
    const changed = new Set<Page<Item>>()
    for (const [name, item] of changes) {
      const page = item === undefined ? this.#remove(name) : this.#put(name, item)
      if (page) changed.add(page)
    }
    for (const page of changed) {
      if (page.items.size) this.#kv.put(page.key, [...page.items.values()])
      else {
        this.#kv.delete(page.key)
        this.#withRoom.delete(page)
      }
    }
  }

  clear(): void {
    this.write(Array.from(this.#pageOf.keys(), (name) => [name, undefined]))
  }

  #put(name: string, item: Item): Page<Item> {
    const [roomy] = this.#withRoom
    const page = this.#pageOf.get(name) ?? roomy ?? { key: this.#prefix + this.#nextNumber++, items: new Map() }
    page.items.set(name, item)
    this.#pageOf.set(name, page)
    if (page.items.size < PAGE_ITEMS) this.#withRoom.add(page)
    else this.#withRoom.delete(page)
    return page
  }

  #remove(name: string): Page<Item> | undefined {
    const page = this.#pageOf.get(name)
    if (!page) return undefined
    page.items.delete(name)
    this.#pageOf.delete(name)
    this.#withRoom.add(page)
    return page
  }
}
