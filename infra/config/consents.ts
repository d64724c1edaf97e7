// The settings with which a user lets a stack go on where it would stop.
import { setting } from "./settings.ts";
import { flag, list, matching, text } from "./values.ts";

export const takeOverFrom = setting(matching(/^[\w.-]+$/, "a stack's name").optional(), "old-stack");

export const deployBeside = setting(list(text, { mayBeEmpty: true }).default([]), "first-id");

export const skipPermissionChecks = setting(flag.default(false), "false");
