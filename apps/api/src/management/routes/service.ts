import { type Account, listAccounts, listNetworks, saveAccount } from "@forc-index/registry";
import {
  type AccountReply,
  accountReply,
  accountRequest,
  accountsReply,
  networksReply,
  serviceReply,
} from "@forc-index/sdk";
import { z } from "zod";
import packageJson from "../../../../../package.json" with { type: "json" };
import { networkProblem } from "../../operations/readiness.ts";
import { describeApi } from "../openapi.ts";
import { defineChange, defineRead, type Route } from "../route.ts";

function describeAccount(account: Account): AccountReply {
  return { ...account, createdAt: account.createdAt.toISOString() };
}

export const serviceRoutes: readonly Route[] = [
  defineRead({
    method: "get",
    path: "/service",
    name: "getService",
    summary: "Give the service's version, and whether sign-up is open",
    access: "public",
    reply: serviceReply,
    handle: async (_, { signUp, publicUrl = null }) => ({ version: packageJson.version, signUp, publicUrl }),
  }),
  defineRead({
    method: "get",
    path: "/networks",
    name: "listNetworks",
    summary: "List the networks that the service follows",
    access: "token",
    reply: networksReply,
    handle: async (_, { sql }) => ({
      networks: (await listNetworks(sql)).map((network) => ({
        name: network.name,
        chainId: network.fuelChainId,
        height: network.height,
        problem: networkProblem(network),
      })),
    }),
  }),
  defineRead({
    method: "get",
    path: "/accounts",
    name: "listAccounts",
    summary: "List all accounts",
    access: "operator",
    reply: accountsReply,
    handle: async (_, { sql }) => ({ accounts: (await listAccounts(sql)).map(describeAccount) }),
  }),
  defineChange({
    method: "put",
    path: "/accounts/:address",
    name: "setAccount",
    summary: "Admit an address, or suspend it",
    access: "operator",
    body: accountRequest,
    reply: accountReply,
    change: async ({ params, body }, transaction) =>
      describeAccount(await saveAccount(transaction, params.address, body.suspended)),
  }),
];

/** The routes, and one more that describes them all. */
export function withDescription(routes: readonly Route[]): readonly Route[] {
  let description: object | undefined;
  const all: readonly Route[] = [
    ...routes,
    defineRead({
      method: "get",
      path: "/openapi.json",
      name: "getOpenApi",
      summary: "Describe this API",
      access: "public",
      reply: z.looseObject({}),
      async handle() {
        description ??= describeApi(all, packageJson.version);
        return { ...description };
      },
    }),
  ];
  return all;
}
