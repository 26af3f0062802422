/** With commas between thousands. `toLocaleString` would load the locale data first. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
