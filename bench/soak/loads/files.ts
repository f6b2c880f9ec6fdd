import { sampleFile } from '../app/sample-file.ts'
import { type SoakClient, WAYS } from '../trial.ts'
import { type Load, PATIENT, times } from './load.ts'

async function isSame(got: File, sent: File): Promise<boolean> {
  if (got.name !== sent.name || got.type !== sent.type) return false
  return Buffer.from(await got.arrayBuffer()).equals(Buffer.from(await sent.arrayBuffer()))
}

/** Each file goes there and back, four at a time on each transport, beside a small call. One that is cut goes again. */
export const fileCalls: Load = {
  name: 'files in calls',
  size: 1000,
  steady: true,
  async run(trial, size) {
    let files = 0
    let calls = 0
    let bytes = 0
    async function echo(client: SoakClient, file: File): Promise<boolean> {
      const [large, small] = [calls++, calls++]
      const checked = client.echoFile({ n: large, file }).then((back) => isSame(back.file, file))
      const [isSettled] = await Promise.all([
        trial.call(checked, Boolean),
        trial.call(client.echo({ n: small }), ({ n }) => n === small),
      ])
      return isSettled
    }
    async function keepSending(client: SoakClient): Promise<void> {
      for (; files < size; trial.step(10)) {
        const file = sampleFile(++files)
        bytes += file.size
        let isBack = false
        while (!isBack) isBack = await echo(client, file)
      }
    }
    await Promise.all(WAYS.map((way) => trial.connect(way)).flatMap((client) => times(4, () => keepSending(client))))
    trial.notes.push(`${(bytes / 1e6).toFixed(0)} MB each way`)
  },
}

/** A third on each transport, in a stream that resumes. */
export const fileEvents: Load = {
  name: 'files in events',
  size: 1000,
  steady: true,
  run(trial, size) {
    const count = Math.ceil(size / WAYS.length)
    async function* checked(client: SoakClient): AsyncGenerator<{ n: number }> {
      for await (const { n, file } of client.files.$stream({ count }, PATIENT)) {
        trial.check(await isSame(file, sampleFile(n)), `File ${n} is not what was sent`)
        yield { n }
      }
    }
    return Promise.all(WAYS.map((way) => trial.read(checked(trial.connect(way)), count, 20)))
  },
}
