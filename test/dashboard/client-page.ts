// Runs in the browser: Apollo Client and urql, each set up as its own manual has it.
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { Client, cacheExchange, fetchExchange, subscriptionExchange } from "@urql/core";
import { createClient } from "graphql-ws";

function apollo(url) {
  const link = ApolloLink.split(
    ({ operationType }) => operationType === "subscription",
    new GraphQLWsLink(createClient({ url: url.replace("http", "ws") })),
    new HttpLink({ uri: url }),
  );
  const client = new ApolloClient({ link, cache: new InMemoryCache() });
  return {
    query: async (text, variables) => (await client.query({ query: gql(text), variables })).data,
    subscribe: (text, next) => client.subscribe({ query: gql(text) }).subscribe(({ data }) => next(data)),
  };
}

function urql(url) {
  const socket = createClient({ url: url.replace("http", "ws") });
  const forwardSubscription = (request) => ({
    subscribe: (sink) => ({ unsubscribe: socket.subscribe(request, sink) }),
  });
  const client = new Client({
    url,
    exchanges: [cacheExchange, fetchExchange, subscriptionExchange({ forwardSubscription })],
  });
  return {
    query: async (text, variables) => (await client.query(text, variables)).data,
    subscribe: (text, next) => client.subscription(text).subscribe(({ data }) => next(data)),
  };
}

Object.assign(globalThis, { clients: { apollo, urql } });
