/** Whether HTTP forbids a body with this status. */
export const isBodiless = (status: number | undefined): boolean => status === 204 || status === 205

export function must(holds: unknown, rule: string): void {
  if (!holds) throw new TypeError(rule)
}

export function checkStatus(status: number | undefined, isStream: boolean): void {
  if (status === undefined) return
  must(Number.isInteger(status) && status >= 200 && status <= 299, 'status is a whole number from 200 to 299')
  must(status === 200 || !isStream, 'the status of a stream is 200')
}
