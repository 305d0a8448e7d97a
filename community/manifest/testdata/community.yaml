version: 1
users:
  - {username: zoë, name: Zoë Müller, email: zoe@example.com}
  - {username: "007", disabled: true}
  - {username: forum-backend, roles: [INSPECTOR, DELEGATE]}
groups:
  - {name: rédaction, description: Writes the news, users: [zoë, "007"]}
  - {name: staff, groups: [rédaction]}
levels:
  - name: Blogger
    description: Posts to the blog and comments on documents
    content: {BLOG_POST: CREATE, DOCUMENT: [VIEW, COMMENT]}
    options: [CREATE_ANNOUNCEMENT]
spaces:
  - path: /
    grants: [{group: registered, level: View}]
  - path: /café
    name: Company news
    inherits: false
    moderation: [BLOG_POST]
    grants:
      - {group: rédaction, level: Blogger, expiresAt: 2090-01-31T00:00:00Z}
    overrides:
      - {user: "007", level: No Access}
      - {user: forum-backend, content: {POLL: CREATE}, options: [CREATE_PROJECT]}
assertions:
  - {user: zoë, space: /café, permission: CREATE, contentType: BLOG_POST, allowed: true}
