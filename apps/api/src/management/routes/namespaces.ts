import { changeNamespace, type NamespaceState } from "@forc-index/registry";
import { memberRequest, namespaceReply, namespacesReply, quotasRequest } from "@forc-index/sdk";
import { RequestError } from "../../request-error.ts";
import type { Caller } from "../access/caller.ts";
import { noSuchNamespace, notYours } from "../access/rules.ts";
import { inNamespace, makeOwner } from "../claim-namespace.ts";
import { describeNamespace, describeNamespaces } from "../describe-namespaces.ts";
import { defineRoute, type Route } from "../route.ts";

const MAX_MEMBERS = 100;
const NAMESPACE = "/namespaces/:namespace";
const MEMBER = `${NAMESPACE}/members/:address`;

function roleIn({ members }: NamespaceState, address: string | null): string | undefined {
  return members.find((member) => member.address === address)?.role;
}

/** The request may have waited its turn, and the caller have lost the role since the route's own check. */
function checkStillOwner(standing: NamespaceState, { operator, address }: Caller): void {
  if (!operator && roleIn(standing, address) !== "owner") throw notYours(standing.name);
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
  defineRoute({
    method: "get",
    path: "/namespaces",
    name: "listNamespaces",
    summary: "List your namespaces",
    access: "token",
    reply: namespacesReply,
    handle: async ({ caller }, management) => ({ namespaces: await describeNamespaces(management, caller) }),
  }),
  defineRoute({
    method: "get",
    path: NAMESPACE,
    name: "getNamespace",
    summary: "Show a namespace's members, quotas and usage",
    access: "member",
    reply: namespaceReply,
    handle: ({ caller, params }, management) => describeNamespace(management, caller, params.namespace),
  }),
  defineRoute({
    method: "put",
    path: NAMESPACE,
    name: "claimNamespace",
    summary: "Claim a free namespace",
    access: "claimant",
    slow: true,
    reply: namespaceReply,
    async handle({ caller, params: { namespace } }, management) {
      await inNamespace(management, caller, namespace, async () => {});
      return await describeNamespace(management, caller, namespace);
    },
  }),
  defineRoute({
    method: "delete",
    path: NAMESPACE,
    name: "releaseNamespace",
    summary: "Give up a namespace that has no indexers",
    access: "owner",
    slow: true,
    handle: ({ caller, params: { namespace } }, { registry }) =>
      changeNamespace(registry, namespace, async (change) => {
        const standing = await change.read();
        if (!standing) throw noSuchNamespace(namespace);
        checkStillOwner(standing, caller);
        if (standing.indexers.length > 0) {
          throw new RequestError(409, `The namespace ${namespace} still has indexers.`, "Remove them first.");
        }
        await change.release();
      }),
  }),
  defineRoute({
    method: "put",
    path: MEMBER,
    name: "setMember",
    summary: "Add a member, which admits the address, or change their role",
    access: "owner",
    slow: true,
    body: memberRequest,
    reply: namespaceReply,
    async handle({ caller, params: { namespace, address }, body: { role } }, management) {
      await inNamespace(management, caller, namespace, async (change, standing) => {
        checkStillOwner(standing, caller);
        if (roleIn(standing, address) === role) return;
        if (!roleIn(standing, address) && standing.members.length >= MAX_MEMBERS) {
          throw new RequestError(403, `A namespace can have ${MAX_MEMBERS} members.`, "Remove one first.");
        }
        if (role === "owner") return await makeOwner(change, address, management.namespacesPerAccount);
        keepAnOwner(standing, address, caller);
        await change.setMember(address, role);
      });
      return await describeNamespace(management, caller, namespace);
    },
  }),
  defineRoute({
    method: "delete",
    path: MEMBER,
    name: "removeMember",
    summary: "Remove a member, or leave",
    access: "owner-or-self",
    slow: true,
    handle: ({ caller, params: { namespace, address } }, { registry }) =>
      changeNamespace(registry, namespace, async (change) => {
        const standing = await change.read();
        if (!standing || !roleIn(standing, address)) {
          throw new RequestError(404, `${address} is not a member of ${namespace}.`);
        }
        if (address !== caller.address) checkStillOwner(standing, caller);
        keepAnOwner(standing, address, caller);
        await change.removeMember(address);
      }),
  }),
  defineRoute({
    method: "patch",
    path: `${NAMESPACE}/quotas`,
    name: "setQuotas",
    summary: "Override a namespace's quotas",
    access: "operator",
    body: quotasRequest,
    reply: namespaceReply,
    async handle({ caller, params: { namespace }, body }, management) {
      await changeNamespace(management.registry, namespace, async (change) => {
        const standing = await change.read();
        if (!standing) throw noSuchNamespace(namespace);
        const merged = Object.entries({ ...standing.overrides, ...body });
        await change.setOverrides(Object.fromEntries(merged.filter(([, value]) => value !== null)));
      });
      return await describeNamespace(management, caller, namespace);
    },
  }),
];
