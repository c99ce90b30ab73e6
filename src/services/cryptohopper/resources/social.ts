import type { CallOptions, QueryParams } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** Profiles, posts and messages. */
export class SocialResource extends Resource {
  /** A profile. */
  getProfile(alias: string, options?: CallOptions): Promise<Payload> {
    return this.send('social.getProfile', payload, { required: { alias }, options });
  }

  /** Changes the account's profile. */
  editProfile(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('social.editProfile', payload, { params, options });
  }

  /** Checks an alias. */
  checkAlias(alias: string, options?: CallOptions): Promise<Payload> {
    return this.send('social.checkAlias', payload, { required: { alias }, options });
  }

  /** The account's feed. */
  getFeed(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('social.getFeed', payloads, { params, options });
  }

  /** What is trending. */
  getTrends(options?: CallOptions): Promise<Payload[]> {
    return this.send('social.getTrends', payloads, { options });
  }

  /** Suggested profiles. */
  whoToFollow(options?: CallOptions): Promise<Payload[]> {
    return this.send('social.whoToFollow', payloads, { options });
  }

  /** Searches the network. */
  search(query: string, options?: CallOptions): Promise<Payload[]> {
    return this.send('social.search', payloads, { required: { q: query }, options });
  }

  /** The account's notifications. */
  getNotifications(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('social.getNotifications', payloads, { params, options });
  }

  /** The account's conversations. */
  getConversationList(options?: CallOptions): Promise<Payload[]> {
    return this.send('social.getConversationList', payloads, { options });
  }

  /** The messages of a conversation. */
  getConversation(conversationId: Id, options?: CallOptions): Promise<Payload[]> {
    return this.send('social.getConversation', payloads, {
      required: { conversation_id: conversationId },
      options,
    });
  }

  /** Sends a message. */
  sendMessage(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('social.sendMessage', payload, { params, options });
  }

  /** Deletes a message. */
  deleteMessage(messageId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('social.deleteMessage', acknowledgement, {
      required: { message_id: messageId },
      options,
    });
  }

  /** Publishes a post. */
  createPost(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('social.createPost', payload, { params, options });
  }

  /** One post. */
  getPost(postId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('social.getPost', payload, { required: { post_id: postId }, options });
  }

  /** Deletes a post. */
  deletePost(postId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('social.deletePost', acknowledgement, {
      required: { post_id: postId },
      options,
    });
  }

  /** Pins a post. */
  pinPost(postId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('social.pinPost', acknowledgement, { required: { post_id: postId }, options });
  }

  /** Likes a post. */
  like(postId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('social.like', acknowledgement, { required: { post_id: postId }, options });
  }

  /** Reposts a post. */
  repost(postId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('social.repost', acknowledgement, { required: { post_id: postId }, options });
  }

  /** One comment. */
  getComment(commentId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('social.getComment', payload, {
      required: { comment_id: commentId },
      options,
    });
  }

  /** The comments on a post. */
  getComments(postId: Id, options?: CallOptions): Promise<Payload[]> {
    return this.send('social.getComments', payloads, { required: { post_id: postId }, options });
  }

  /** Deletes a comment. */
  deleteComment(commentId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('social.deleteComment', acknowledgement, {
      required: { comment_id: commentId },
      options,
    });
  }

  /** One media item. */
  getMedia(mediaId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('social.getMedia', payload, { required: { media_id: mediaId }, options });
  }

  /** Follows a profile. */
  follow(alias: string, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('social.follow', acknowledgement, { required: { alias }, options });
  }

  /** Who follows a profile. */
  getFollowers(alias: string, options?: CallOptions): Promise<Payload[]> {
    return this.send('social.getFollowers', payloads, { required: { alias }, options });
  }

  /** The following state for a profile. */
  getFollowing(alias: string, options?: CallOptions): Promise<Payload> {
    return this.send('social.getFollowing', payload, { required: { alias }, options });
  }

  /** Whom a profile follows. */
  getFollowingProfiles(alias: string, options?: CallOptions): Promise<Payload[]> {
    return this.send('social.getFollowingProfiles', payloads, { required: { alias }, options });
  }

  /** Blocks a profile. */
  blockUser(alias: string, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('social.blockUser', acknowledgement, { required: { alias }, options });
  }
}
