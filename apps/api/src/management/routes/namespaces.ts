import { changeNamespace, type NamespaceState, type QuotaName, readTraffic } from "@forc-index/registry";
import { memberRequest, namespaceReply, namespacesReply, quotasRequest, trafficReply } from "@forc-index/sdk";
import { RequestError } from "../../request-error.ts";
import type { Caller } from "../access/caller.ts";
import { noSuchNamespace } from "../access/rules.ts";
import { inNamespace } from "../claim-namespace.ts";
import { describeNamespace, describeNamespaces } from "../describe-namespaces.ts";
import { defineChange, defineRead, type Route } from "../route.ts";

const MAX_MEMBERS = 100;
const NAMESPACE = "/namespaces/:namespace";
const MEMBER = `${NAMESPACE}/members/:address`;

function roleIn({ members }: NamespaceState, address: string | null): string | undefined {
  return members.find((member) => member.address === address)?.role;
}

function keepAnOwner({ name, members }: NamespaceState, leaving: string, { operator }: Caller): void {
  const owners = members.filter(({ role }) => role === "owner");
  if (operator || owners.length !== 1 || owners[0]?.address !== leaving) return;
  throw new RequestError(
    409,
    `That is the last owner of ${name}.`,
    "Add another owner first, or release the namespace.",
  );
}

export const namespaceRoutes: readonly Route[] = [
  defineRead({
    method: "get",
    path: "/namespaces",
    name: "listNamespaces",
    summary: "List your namespaces",
    access: "token",
    reply: namespacesReply,
    handle: async ({ caller }, management) => ({ namespaces: await describeNamespaces(management, caller) }),
  }),
  defineRead({
    method: "get",
    path: NAMESPACE,
    name: "getNamespace",
    summary: "Show a namespace's members, quotas and usage",
    access: "member",
    reply: namespaceReply,
    handle: ({ caller, params }, management) => describeNamespace(management, caller, params.namespace),
  }),
  defineRead({
    method: "get",
    path: `${NAMESPACE}/traffic`,
    name: "getTraffic",
    summary: "Count a namespace's queries and errors, by the hour",
    access: "member",
    reply: trafficReply,
    handle: async ({ params }, { sql }) => ({
      hours: (await readTraffic(sql, params.namespace)).map((each) => ({ ...each, hour: each.hour.toISOString() })),
    }),
  }),
  defineChange({
    method: "put",
    path: NAMESPACE,
    name: "claimNamespace",
    summary: "Claim a free namespace",
    access: "claimant",
    reply: namespaceReply,
    change: ({ caller, params }, transaction, hosting) =>
      inNamespace(transaction, hosting, caller, params.namespace, async () => {}),
    respond: ({ caller, params }, management) => describeNamespace(management, caller, params.namespace),
  }),
  defineChange({
    method: "delete",
    path: NAMESPACE,
    name: "releaseNamespace",
    summary: "Give up a namespace that has no indexers",
    access: "owner",
    prepare: async (_, { quotas, defaultQueryRate }) => ({ ...quotas, queriesPerSecond: defaultQueryRate }),
    change: ({ params: { namespace }, prepared: defaults }, transaction) =>
      changeNamespace(transaction, namespace, async (change) => {
        const state = await change.read();
        if (!state) throw noSuchNamespace(namespace);
        if (state.indexers.length > 0) {
          throw new RequestError(409, `The namespace ${namespace} still has indexers.`, "Remove them first.");
        }
        // What the operator raised was for these owners, and not for whoever takes the name.
        const lowered = Object.entries(state.overrides).filter(
          ([quota, value]) => value < defaults[quota as QuotaName],
        );
        await change.release(Object.fromEntries(lowered));
      }),
  }),
  defineChange({
    method: "put",
    path: MEMBER,
    name: "setMember",
    summary: "Add a member, which admits the address, or change their role",
    access: "owner",
    body: memberRequest,
    reply: namespaceReply,
    async change({ caller, params: { namespace, address }, body: { role } }, transaction, hosting) {
      await inNamespace(transaction, hosting, caller, namespace, async (change, state) => {
        if (roleIn(state, address) === role) return;
        if (!roleIn(state, address) && state.members.length >= MAX_MEMBERS) {
          throw new RequestError(403, `A namespace can have ${MAX_MEMBERS} members.`, "Remove one first.");
        }
        if (role !== "owner") keepAnOwner(state, address, caller);
        await change.setMember(address, role);
      });
    },
    respond: ({ caller, params }, management) => describeNamespace(management, caller, params.namespace),
  }),
  defineChange({
    method: "delete",
    path: MEMBER,
    name: "removeMember",
    summary: "Remove a member, or leave",
    access: "owner-or-self",
    change: ({ caller, params: { namespace, address } }, transaction) =>
      changeNamespace(transaction, namespace, async (change) => {
        const state = await change.read();
        if (!state || !roleIn(state, address)) {
          throw new RequestError(404, `${address} is not a member of ${namespace}.`);
        }
        keepAnOwner(state, address, caller);
        await change.removeMember(address);
      }),
  }),
  defineChange({
    method: "patch",
    path: `${NAMESPACE}/quotas`,
    name: "setQuotas",
    summary: "Override a namespace's quotas",
    access: "operator",
    body: quotasRequest,
    reply: namespaceReply,
    async change({ params: { namespace }, body }, transaction) {
      await changeNamespace(transaction, namespace, async (change) => {
        const state = await change.read();
        if (!state) throw noSuchNamespace(namespace);
        const merged = Object.entries({ ...state.overrides, ...body });
        await change.setOverrides(Object.fromEntries(merged.filter(([, value]) => value !== null)));
      });
    },
    respond: ({ caller, params }, management) => describeNamespace(management, caller, params.namespace),
  }),
];
