// How calls share one HTTP request. docs/reference/protocol.md specifies it.
import { SEPARATOR } from '../../messages/frames.ts'

/** No procedure's own path has an underscore. */
export const BATCH_PATH = '/_batch'

/** Of the request and of its response. No form has this type, so a page on another origin needs a preflight. */
export const BATCH_TYPE = 'application/vnd.edgemux.batch'

/** Reads a batch's response, cut into chunks anywhere. A reply counts only once its separator has come. */
export function createReplySplitter(emit: (text: string) => void): (chunk: string) => void {
  let partial = ''
  return (chunk) => {
    const texts = chunk.split(SEPARATOR)
    texts[0] = partial + texts[0]
    partial = texts.pop() as string
    for (const text of texts) emit(text)
  }
}
