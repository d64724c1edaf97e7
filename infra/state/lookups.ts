// The one place that tells a real run from one on mocks. A component is handed the look-ups that fit, and does not ask.
import { hasEngine } from "../support/engine.ts";

/** What a component asks of the world without a provider, where a test's mocks could not answer. */
export interface LookUps<Calls> {
  live: Calls;
  /** For `check` and for users' tests on mocks. These make no call and write no file. */
  offline: Calls;
}

export type ChooseLookUps = <Calls>(both: LookUps<Calls>) => Calls;

export const chooseLookUps: ChooseLookUps = ({ live, offline }) => (hasEngine() ? live : offline);
