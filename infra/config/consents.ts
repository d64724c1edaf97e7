// The settings with which a user lets a stack go on when it meets what another state made.
import { setting } from "./settings.ts";
import { list, matching, text } from "./values.ts";

export const takeOverFrom = setting(matching(/^[\w.-]+$/, "a stack's name").optional(), "old-stack");

export const deployBeside = setting(list(text, { mayBeEmpty: true }).default([]), "first-id");
