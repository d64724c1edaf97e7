import { testHistory } from "../../support/operations/history.ts";
import { onRealProviders } from "../../support/real-providers.ts";

onRealProviders("a random history", () => testHistory("vpn"));
