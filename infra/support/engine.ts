// How the program is being run.
import * as pulumi from "@pulumi/pulumi";

/** False under mocks. The SDK's function of this name is false in an inline program too, which would switch the guards off. */
export const hasEngine = (): boolean => pulumi.runtime.getEngine() !== undefined;

/** Undefined under mocks. */
export const engineOrganization = (): string | undefined => (hasEngine() ? pulumi.getOrganization() : undefined);

/** An inline program of the Automation API. Its project may be a bare folder, where the dynamic provider cannot start. */
export const isInline = (): boolean => hasEngine() && !process.env.PULUMI_NODEJS_MONITOR;
