import { seeded } from '../../../test/support/seeded.ts'

const NAMES = ['plain.bin', 'a "quoted" name.png', 'naïve 写真.jpg', 'semi;colon%22.txt']
const TYPES = ['application/octet-stream', 'image/png', 'text/plain']

/** The file with a number, which both ends can make. One in 50 is empty, half are under 63 kB, and none has 1 MB. */
export function sampleFile(n: number): File {
  const random = seeded(n)
  // By steps of the golden ratio, so that any few files in a row have about the same size between them.
  const size = n % 50 ? Math.ceil(((n * 0.618_034) % 1) ** 4 * 1e6) : 0
  const words = new Uint32Array(Math.ceil(size / 4)).map(() => random() * 2 ** 32)
  const type = TYPES[n % TYPES.length] as string
  return new File([new Uint8Array(words.buffer, 0, size)], `${n} ${NAMES[n % NAMES.length]}`, { type })
}
