import { FILE_BYTES } from '../api/values.ts'
import { ability, type Client } from '../contenders/client.ts'
import { checkRefused } from './check.ts'
import { type Load, repeat } from './workload.ts'

const fileOf = (bytes: Uint8Array<ArrayBuffer>): File => new File([bytes], 'photo.jpg', { type: 'image/jpeg' })

/** Sends two files of random bytes in turn, so that a stale answer is seen. It needs Node, for a quick comparison. */
export async function fileLoad(client: Client): Promise<Load> {
  const send = ability(client, 'file')
  const contents = [0, 1].map(() => new Uint8Array(FILE_BYTES).map(() => Math.random() * 256))
  const files = contents.map(fileOf)
  await checkRefused(send(fileOf(new Uint8Array(FILE_BYTES + 1))), 'a file that is too large')

  let next = 0
  async function exchange(): Promise<number> {
    const at = next++ % files.length
    const answer = await send(files[at] as File)
    const bytes = answer instanceof Blob ? await answer.arrayBuffer() : answer
    const view = bytes instanceof Uint8Array ? bytes : new Uint8Array(bytes)
    if (Buffer.compare(view, contents[at] as Uint8Array)) throw new Error('The file came back changed')
    return 1
  }
  return { sample: (ms) => repeat(ms, 1, exchange), close: () => client.close() }
}
